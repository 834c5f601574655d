"""One folder for each media kind. CONTRIBUTING.md says how to add one."""

from . import av, office, pdf, raster, tables, web, xml

KINDS = (raster.KIND, pdf.KIND, av.KIND, office.KIND, tables.KIND, xml.KIND, web.KIND)
