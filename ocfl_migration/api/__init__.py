"""The library's calls, which `ocfl_migration` exports. Each module loads only what its calls need."""
