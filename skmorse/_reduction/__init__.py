"""The second stage: from numbers to the critical cells of a filtration, and their boundaries."""
