"""Two-parameter modules: ranks, certificates, barcodes, features and presentations."""
