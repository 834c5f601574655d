<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <pattern>
    <rule context="title | p"><assert test="normalize-space()">no element is empty</assert></rule>
  </pattern>
</schema>
