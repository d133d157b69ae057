"""The sentences in which a result states what it assumes."""
