<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-stairway-scenario">
    <comment>Stairway scenario</comment>
    <sub-class-of type="text/plain"/>
    <icon name="stairway"/>
    <!-- Other programs use RON too, so any type that claims the extension outright wins. -->
    <glob pattern="*.ron" weight="40"/>
  </mime-type>
</mime-info>
