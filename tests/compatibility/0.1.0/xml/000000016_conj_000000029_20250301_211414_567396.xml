<?xml version="1.0" encoding="UTF-8"?>
<cdm xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
     xsi:noNamespaceSchemaLocation="http://sanaregistry.org/r/ndmxml/ndmxml-1.0-master.xsd"
     id="CCSDS_CDM_VERS" version="1.0">
  <header>
    <COMMENT>Written by orbsieve 0.1.0.</COMMENT>
    <COMMENT>Public element sets are good to kilometres, and are no basis for a manoeuvre.</COMMENT>
    <CREATION_DATE>2026-12-19T20:08:35.046869</CREATION_DATE>
    <ORIGINATOR>ORBSIEVE</ORIGINATOR>
    <MESSAGE_FOR>FLEET-16</MESSAGE_FOR>
    <MESSAGE_ID>000000016_conj_000000029_20250301_211414_567396_20261219_200835</MESSAGE_ID>
  </header>
  <body>
    <relativeMetadataData>
      <COMMENT>HBR = 10 [m]</COMMENT>
      <TCA>2025-03-01T21:14:14.567396</TCA>
      <MISS_DISTANCE units="m">1.310148265227827E+01</MISS_DISTANCE>
      <RELATIVE_SPEED units="m/s">1.499721293042137E+04</RELATIVE_SPEED>
      <relativeStateVector>
        <RELATIVE_POSITION_R units="m">-7.064027649573200E+00</RELATIVE_POSITION_R>
        <RELATIVE_POSITION_T units="m">-5.003855462162111E-01</RELATIVE_POSITION_T>
        <RELATIVE_POSITION_N units="m">1.102261200256780E+01</RELATIVE_POSITION_N>
        <RELATIVE_VELOCITY_R units="m/s">-1.754286554188744E+01</RELATIVE_VELOCITY_R>
        <RELATIVE_VELOCITY_T units="m/s">-1.498125788198721E+04</RELATIVE_VELOCITY_T>
        <RELATIVE_VELOCITY_N units="m/s">-6.913755865394547E+02</RELATIVE_VELOCITY_N>
      </relativeStateVector>
      <START_SCREEN_PERIOD>2025-03-01T00:00:00.000000</START_SCREEN_PERIOD>
      <STOP_SCREEN_PERIOD>2025-03-04T00:00:00.000000</STOP_SCREEN_PERIOD>
      <SCREEN_ENTRY_TIME>2025-03-01T21:14:14.234003</SCREEN_ENTRY_TIME>
      <SCREEN_EXIT_TIME>2025-03-01T21:14:14.900789</SCREEN_EXIT_TIME>
      <COLLISION_PROBABILITY>2.465467408646029E-03</COLLISION_PROBABILITY>
      <COLLISION_PROBABILITY_METHOD>ALFANO-2005</COLLISION_PROBABILITY_METHOD>
    </relativeMetadataData>
    <segment>
      <metadata>
        <OBJECT>OBJECT1</OBJECT>
        <OBJECT_DESIGNATOR>16</OBJECT_DESIGNATOR>
        <CATALOG_NAME>SATCAT</CATALOG_NAME>
        <OBJECT_NAME>FLEET-16</OBJECT_NAME>
        <INTERNATIONAL_DESIGNATOR>UNKNOWN</INTERNATIONAL_DESIGNATOR>
        <EPHEMERIS_NAME>NONE</EPHEMERIS_NAME>
        <COVARIANCE_METHOD>DEFAULT</COVARIANCE_METHOD>
        <MANEUVERABLE>N/A</MANEUVERABLE>
        <REF_FRAME>EME2000</REF_FRAME>
      </metadata>
      <data>
        <stateVector>
          <X units="km">1.991129321767239E+03</X>
          <Y units="km">-4.475523814321154E+03</Y>
          <Z units="km">5.103889018293914E+03</Z>
          <X_DOT units="km/s">1.995431278262169E+00</X_DOT>
          <Y_DOT units="km/s">-5.043806607555458E+00</Y_DOT>
          <Z_DOT units="km/s">-5.189129614035914E+00</Z_DOT>
        </stateVector>
        <covarianceMatrix>
          <COMMENT>ASSUMED covariance, not measured, of the position alone: socrates (sigmas of 0.1, 0.3, 0.1 km radial, in-track and cross-track).</COMMENT>
          <CR_R units="m**2">1.000000000000000E+04</CR_R>
          <CT_R units="m**2">0.000000000000000E+00</CT_R>
          <CT_T units="m**2">9.000000000000000E+04</CT_T>
          <CN_R units="m**2">0.000000000000000E+00</CN_R>
          <CN_T units="m**2">0.000000000000000E+00</CN_T>
          <CN_N units="m**2">1.000000000000000E+04</CN_N>
          <CRDOT_R units="m**2/s">0.000000000000000E+00</CRDOT_R>
          <CRDOT_T units="m**2/s">0.000000000000000E+00</CRDOT_T>
          <CRDOT_N units="m**2/s">0.000000000000000E+00</CRDOT_N>
          <CRDOT_RDOT units="m**2/s**2">0.000000000000000E+00</CRDOT_RDOT>
          <CTDOT_R units="m**2/s">0.000000000000000E+00</CTDOT_R>
          <CTDOT_T units="m**2/s">0.000000000000000E+00</CTDOT_T>
          <CTDOT_N units="m**2/s">0.000000000000000E+00</CTDOT_N>
          <CTDOT_RDOT units="m**2/s**2">0.000000000000000E+00</CTDOT_RDOT>
          <CTDOT_TDOT units="m**2/s**2">0.000000000000000E+00</CTDOT_TDOT>
          <CNDOT_R units="m**2/s">0.000000000000000E+00</CNDOT_R>
          <CNDOT_T units="m**2/s">0.000000000000000E+00</CNDOT_T>
          <CNDOT_N units="m**2/s">0.000000000000000E+00</CNDOT_N>
          <CNDOT_RDOT units="m**2/s**2">0.000000000000000E+00</CNDOT_RDOT>
          <CNDOT_TDOT units="m**2/s**2">0.000000000000000E+00</CNDOT_TDOT>
          <CNDOT_NDOT units="m**2/s**2">0.000000000000000E+00</CNDOT_NDOT>
        </covarianceMatrix>
      </data>
    </segment>
    <segment>
      <metadata>
        <OBJECT>OBJECT2</OBJECT>
        <OBJECT_DESIGNATOR>29</OBJECT_DESIGNATOR>
        <CATALOG_NAME>SATCAT</CATALOG_NAME>
        <OBJECT_NAME>FLEET-29</OBJECT_NAME>
        <INTERNATIONAL_DESIGNATOR>UNKNOWN</INTERNATIONAL_DESIGNATOR>
        <EPHEMERIS_NAME>NONE</EPHEMERIS_NAME>
        <COVARIANCE_METHOD>DEFAULT</COVARIANCE_METHOD>
        <MANEUVERABLE>N/A</MANEUVERABLE>
        <REF_FRAME>EME2000</REF_FRAME>
      </metadata>
      <data>
        <stateVector>
          <X units="km">1.991137365478931E+03</X>
          <Y units="km">-4.475514752317437E+03</Y>
          <Z units="km">5.103884035559273E+03</Z>
          <X_DOT units="km/s">-2.624484512929952E+00</X_DOT>
          <Y_DOT units="km/s">4.755272020225238E+00</Y_DOT>
          <Z_DOT units="km/s">5.181542100431927E+00</Z_DOT>
        </stateVector>
        <covarianceMatrix>
          <COMMENT>ASSUMED covariance, not measured, of the position alone: socrates (sigmas of 0.1, 0.3, 0.1 km radial, in-track and cross-track).</COMMENT>
          <CR_R units="m**2">1.000000000000000E+04</CR_R>
          <CT_R units="m**2">0.000000000000000E+00</CT_R>
          <CT_T units="m**2">9.000000000000000E+04</CT_T>
          <CN_R units="m**2">0.000000000000000E+00</CN_R>
          <CN_T units="m**2">0.000000000000000E+00</CN_T>
          <CN_N units="m**2">1.000000000000000E+04</CN_N>
          <CRDOT_R units="m**2/s">0.000000000000000E+00</CRDOT_R>
          <CRDOT_T units="m**2/s">0.000000000000000E+00</CRDOT_T>
          <CRDOT_N units="m**2/s">0.000000000000000E+00</CRDOT_N>
          <CRDOT_RDOT units="m**2/s**2">0.000000000000000E+00</CRDOT_RDOT>
          <CTDOT_R units="m**2/s">0.000000000000000E+00</CTDOT_R>
          <CTDOT_T units="m**2/s">0.000000000000000E+00</CTDOT_T>
          <CTDOT_N units="m**2/s">0.000000000000000E+00</CTDOT_N>
          <CTDOT_RDOT units="m**2/s**2">0.000000000000000E+00</CTDOT_RDOT>
          <CTDOT_TDOT units="m**2/s**2">0.000000000000000E+00</CTDOT_TDOT>
          <CNDOT_R units="m**2/s">0.000000000000000E+00</CNDOT_R>
          <CNDOT_T units="m**2/s">0.000000000000000E+00</CNDOT_T>
          <CNDOT_N units="m**2/s">0.000000000000000E+00</CNDOT_N>
          <CNDOT_RDOT units="m**2/s**2">0.000000000000000E+00</CNDOT_RDOT>
          <CNDOT_TDOT units="m**2/s**2">0.000000000000000E+00</CNDOT_TDOT>
          <CNDOT_NDOT units="m**2/s**2">0.000000000000000E+00</CNDOT_NDOT>
        </covarianceMatrix>
      </data>
    </segment>
  </body>
</cdm>
