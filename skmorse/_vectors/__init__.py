"""From barcodes to numbers: landscapes, images and distances."""
