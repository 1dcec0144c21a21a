<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.aemidentity</groupId>
    <artifactId>aem-identity-packages</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>aem-identity-service-package</artifactId>
  <packaging>content-package</packaging>
  <name>aem-identity: service package</name>
  <description>The ExternalIdentities service and its service user. Stays after the migration.</description>

  <properties>
    <part>service</part>
    <!-- On author too: a customer's bundle that imports the service is installed on both tiers. -->
    <installFolder>install</installFolder>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.aemidentity</groupId>
      <artifactId>aem-identity-service</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <finalName>aem-identity-service</finalName>
    <plugins>
      <plugin>
        <groupId>org.apache.jackrabbit</groupId>
        <artifactId>filevault-package-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
