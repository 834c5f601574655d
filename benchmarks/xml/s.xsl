<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/old"><article><xsl:apply-templates/></article></xsl:template>
  <xsl:template match="name"><title><xsl:value-of select="."/></title></xsl:template>
  <xsl:template match="para"><p><xsl:value-of select="."/></p></xsl:template>
</xsl:stylesheet>
