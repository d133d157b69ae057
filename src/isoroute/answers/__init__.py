"""What more than one question returns: the base of all results, and the gaps by latitude."""
