"""The way back from an output to the numbers of the samples, in numpy.

The *gradient* of an array is the derivative of some loss by each of its entries, and has its shape.
That of `bars` is called `of_bars`. Each step here turns the gradient of a result into that of what
it was computed from: features, bars, grades of critical cells, values and distances, and at last
the samples as they were given. To *credit* something is to add to its gradient.

Where several candidates tie for a largest value, they share its gradient equally. A step then moves
them all, which it takes to lower that value.
"""
