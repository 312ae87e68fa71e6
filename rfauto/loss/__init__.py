"""Path loss, from the files of network analyzers and people."""
