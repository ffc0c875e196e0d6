"""The first stage: from what the user has (a cloud, a graph or an image) to checked numbers."""
