<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.aemidentity</groupId>
    <artifactId>aem-identity-packages</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>aem-identity-analysis</artifactId>
  <packaging>aem-analyse</packaging>
  <name>aem-identity: Cloud Manager's checks</name>

  <!-- The consumer package embeds both of our packages. -->
  <dependencies>
    <dependency>
      <groupId>dev.aemidentity</groupId>
      <artifactId>aem-identity-consumer-all</artifactId>
      <version>${project.version}</version>
      <type>zip</type>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>com.adobe.aem</groupId>
        <artifactId>aemanalyser-maven-plugin</artifactId>
        <version>1.6.16</version>
        <extensions>true</extensions>
        <configuration>
          <sdkVersion>${aem.sdk.version}</sdkVersion>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
