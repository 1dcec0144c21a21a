<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.aemidentity</groupId>
    <artifactId>aem-identity-parent</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>aem-identity-packages</artifactId>
  <packaging>pom</packaging>
  <name>aem-identity: content packages</name>

  <modules>
    <module>service</module>
    <module>migration</module>
  </modules>

  <!--
    Each module sets `part`, which names its bundle, its folder in aem/config and its root in /apps,
    and `installFolder`, which decides the tiers that get the bundle.
  -->
  <build>
    <resources>
      <resource>
        <directory>../../config/${part}</directory>
        <targetPath>apps/aem-identity-${part}/config.publish</targetPath>
      </resource>
    </resources>
    <plugins>
      <!-- A configuration that was renamed or deleted must not remain in the next package. -->
      <plugin>
        <artifactId>maven-clean-plugin</artifactId>
        <version>3.4.0</version>
        <executions>
          <execution>
            <id>drop-copied-configuration</id>
            <phase>initialize</phase>
            <goals>
              <goal>clean</goal>
            </goals>
            <configuration>
              <excludeDefaultDirectories>true</excludeDefaultDirectories>
              <filesets>
                <fileset>
                  <directory>${project.build.outputDirectory}</directory>
                </fileset>
              </filesets>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
    <pluginManagement>
      <plugins>
        <plugin>
          <groupId>org.apache.jackrabbit</groupId>
          <artifactId>filevault-package-maven-plugin</artifactId>
          <version>1.4.0</version>
          <extensions>true</extensions>
          <configuration>
            <group>dev.aemidentity</group>
            <name>aem-identity-${part}</name>
            <packageType>container</packageType>
            <jcrRootSourceDirectory>${project.build.outputDirectory}</jcrRootSourceDirectory>
            <filters>
              <filter>
                <root>/apps/aem-identity-${part}</root>
              </filter>
            </filters>
            <embeddeds>
              <embedded>
                <artifactId>aem-identity-${part}</artifactId>
                <target>/apps/aem-identity-${part}/${installFolder}</target>
              </embedded>
            </embeddeds>
            <failOnMissingEmbed>true</failOnMissingEmbed>
            <failOnValidationWarnings>true</failOnValidationWarnings>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>

  <profiles>
    <profile>
      <id>analyse</id>
      <modules>
        <module>consumer/core</module>
        <module>consumer/all</module>
        <module>analysis</module>
      </modules>
    </profile>
  </profiles>
</project>
