"""One folder for each media kind. CONTRIBUTING.md says how to add one."""

from . import av, office, pdf, raster, web, xml

KINDS = (raster.KIND, pdf.KIND, av.KIND, office.KIND, xml.KIND, web.KIND)
