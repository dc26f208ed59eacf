"""Our own documents, each with a format name and a version."""
