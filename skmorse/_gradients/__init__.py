"""The arithmetic that the backward passes of filtrations and functions share, in numpy.

The *gradient* of an array is the derivative of some loss by each of its entries, and has its shape.
That of `bars` is called `of_bars`. A backward pass goes from the gradient of the features to that
of the bars, of the grades of critical cells, of values and distances, and at last of the samples as
they were given. A routine `through_x` takes it through one such step, and to *credit* something is
to add to its gradient.

Where several candidates tie for a largest value, they share its gradient equally. A step then moves
them all, which it takes to lower that value.
"""
