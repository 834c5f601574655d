"""PREMIS 3. Only what the inventories and the records state is said."""
