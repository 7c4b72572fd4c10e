"""What `spi edit` and `spi compile --watch` stand on: a served page that follows a file."""
