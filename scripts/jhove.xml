<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <!-- Only lists JHOVE's parts. scripts/install-tools copies them into .tools/jhove. -->
  <groupId>ocfl-migration</groupId>
  <artifactId>jhove</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.openpreservation.jhove</groupId>
      <artifactId>jhove-core</artifactId>
      <version>1.32.1</version>
    </dependency>
    <dependency>
      <groupId>org.openpreservation.jhove.modules</groupId>
      <artifactId>tiff-hul</artifactId>
      <version>1.9.5</version>
    </dependency>
    <dependency>
      <groupId>org.openpreservation.jhove.modules</groupId>
      <artifactId>wave-hul</artifactId>
      <version>1.8.3</version>
    </dependency>
  </dependencies>
</project>
