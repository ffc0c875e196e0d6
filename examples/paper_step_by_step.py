"""The method of Bapat, Brooks, Hacker, Landi and Mahler, on a triangle."""

from skmorse import MultiFiltration
from skmorse.lines import Lines

# Two paths join vertex 0 to vertex 1: one early in parameter 0, the other early in parameter 1.
grades = {
    (0,): (0, 0),
    (1,): (0, 0),
    (2,): (1, 0),
    (0, 2): (1, 0),
    (1, 2): (2, 0),
    (0, 1): (0, 1),
    (0, 1, 2): (3, 3),
}
filtration = MultiFiltration(grades, list(grades.values()))
print("1. A consistent gradient:", filtration.gradient())

morse = filtration.reduce()
print("2. Its critical cells:", morse.cells)
print("   Their values, C:", morse.critical_values.tolist())
print("3. The closure of C:", morse.closure().tolist())

u, v = (2.5, 1.5), (2.9, 7)
print("4. The floors of u and v:", morse.floor(u), morse.floor(v))
print(
    "   The rank of H1, there and at the floors:",
    morse.rank(u, v, 1),
    morse.rank(morse.floor(u), morse.floor(v), 1),
)
print("5. The multiplicity of ((2, 1), (3, 3)):", morse.multiplicity((2, 1), (3, 3), 1))

lines = Lines([[0, 0.2], [0, 0.4], [1, 0]], [1, 1])
print("6. The classes of three lines:", morse.line_classes(lines))
print("   The number of all classes:", len(morse.representative_lines()))

atlas = morse.atlas()
print("7. H1 from the atlas:", [bars.tolist() for bars in atlas.diagrams(lines, 1)])
