"""Every sentence that a student reads, and the page layouts."""
