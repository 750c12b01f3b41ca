"""From claims to a result document: fits, criteria, risk figures, and how sure they are."""
