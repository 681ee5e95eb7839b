<?xml version="1.0"?>
<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
  <group xml:base="">
    <uri name="http://example.org/absent" uri="./more%20terms.obo"/>
  </group>
  <rewriteURI uriStartString="http://example.org/" rewritePrefix="imports/"/>
</catalog>
