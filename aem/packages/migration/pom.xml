<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.aemidentity</groupId>
    <artifactId>aem-identity-packages</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>aem-identity-migration-package</artifactId>
  <packaging>content-package</packaging>
  <name>aem-identity: migration package</name>
  <description>The endpoints under /bin/migration. Needs the service package. Remove it after the migration.</description>

  <properties>
    <part>migration</part>
    <installFolder>install.publish</installFolder>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.aemidentity</groupId>
      <artifactId>aem-identity-migration</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <finalName>aem-identity-migration</finalName>
    <plugins>
      <plugin>
        <groupId>org.apache.jackrabbit</groupId>
        <artifactId>filevault-package-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
