"""OCFL: storage back ends, inventories, objects, storage roots and the commit. Knows no file formats."""
