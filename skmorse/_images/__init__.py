"""Series, images and volumes: reading them, and the Morse complex of their cubes."""
