<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN" "https://checkstyle.org/dtds/configuration_1_3.dtd">
<!-- These rules find mistakes only. Spotless checks the layout. -->
<module name="Checker">
  <module name="TreeWalker">
    <module name="AvoidStarImport" />
    <module name="EmptyCatchBlock" />
    <module name="EmptyStatement" />
    <module name="EqualsHashCode" />
    <module name="FallThrough" />
    <module name="InnerAssignment" />
    <module name="ModifierOrder" />
    <module name="NeedBraces" />
    <module name="OneTopLevelClass" />
    <module name="SimplifyBooleanExpression" />
    <module name="SimplifyBooleanReturn" />
    <module name="StringLiteralEquality" />
    <module name="UnusedImports" />
    <module name="UnusedLocalVariable" />
  </module>
</module>
