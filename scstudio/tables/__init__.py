"""The one table reader, which every importer uses and plugins get from `scstudio.api`."""
