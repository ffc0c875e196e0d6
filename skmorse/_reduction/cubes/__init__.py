"""The Morse complex of the cubes of a series, an image or a volume."""
