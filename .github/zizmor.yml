rules:
  unpinned-uses:
    config:
      # GitHub's and the Python Packaging Authority's own actions may follow their release tags.
      policies:
        actions/*: ref-pin
        pypa/*: ref-pin
