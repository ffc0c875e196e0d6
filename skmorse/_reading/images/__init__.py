"""Reading series, images and volumes."""
