"""What bmci keeps on disk: profiles, recordings and reports."""
