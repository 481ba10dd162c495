"""Views of a firm's credit that need no credit quote: from its equity, its accounts or its rating."""
