"""
What does the method do to one triangle?
========================================

This follows the paper of Bapat, Brooks, Hacker, Landi and Mahler step by step, on a made-up
triangle. It is for readers of :doc:`/method` and :doc:`/paper`, and uses their words.
"""

import matplotlib.pyplot as plt

from skmorse import MultiFiltration, plot
from skmorse.lines import Lines

# %%
# Two paths join vertex 0 to vertex 1: one is early in parameter 0, and the other in parameter 1.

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
floors = morse.floor(u), morse.floor(v)
print("4. The floors of u and v:", *floors)
print("   The rank of H1, there and at the floors:", morse.rank(u, v, 1), morse.rank(*floors, 1))
print("5. The multiplicity of ((2, 1), (3, 3)):", morse.multiplicity((2, 1), (3, 3), 1))

lines = Lines([[0, 0.2], [0, 0.4], [1, 0]], [1, 1])
print("6. The classes of three lines:", morse.line_classes(lines))
print("   The number of all classes:", len(morse.representative_lines()))

atlas = morse.atlas()
print("7. H1 from the atlas:", [bars.tolist() for bars in atlas.diagrams(lines, 1)])

# %%
# The loop is there from (2, 1), where no cell enters, until the triangle fills it at (3, 3). Each
# line has a bar where it crosses that region. The upper two lines pass every critical value on the
# same side, so they are in one class.

box = [[-0.2, -0.2], [4.5, 4.5]]
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
plot.betti_numbers(morse, degree=1, box=box, ax=left)
plot.parameter_plane(morse, lines, degree=1, box=box, ax=right)
plt.show()
