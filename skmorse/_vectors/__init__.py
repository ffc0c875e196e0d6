"""From barcodes to features: landscapes, persistence images, statistics, and other people's."""
