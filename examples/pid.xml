<?xml version="1.0" encoding="UTF-8"?>
<!--
  A P&ID in DEXPI 1.3 (Proteus XML), without its graphics.

                   +== P101A ==+
    T27 == L1 =====+           +===== L2 == E102
                   +== P101B ==+
-->
<PlantModel>
  <PlantInformation Application="Dexpi" ApplicationVersion="1.3" SchemaVersion="4.1.1" Discipline="PID" Is3D="no" Units="mm"
                    OriginatingSystem="stepbridge" OriginatingSystemVendor="stepbridge" OriginatingSystemVersion="0.1"
                    Date="2024-03-01" Time="09:00:00">
    <UnitsOfMeasure/>
  </PlantInformation>

  <Equipment ID="tank" ComponentClass="Tank" ComponentClassURI="http://data.posccaesar.org/rdl/RDS445139">
    <GenericAttributes Set="DexpiAttributes" Number="1">
      <GenericAttribute Name="TagNameAssignmentClass" Format="string" Value="T27"/>
    </GenericAttributes>
    <Nozzle ID="tank-out" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N1"/>
      </GenericAttributes>
    </Nozzle>
  </Equipment>

  <Equipment ID="pump-a" ComponentClass="CentrifugalPump" ComponentClassURI="http://data.posccaesar.org/rdl/RDS416834">
    <GenericAttributes Set="DexpiAttributes" Number="1">
      <GenericAttribute Name="TagNameAssignmentClass" Format="string" Value="P101A"/>
    </GenericAttributes>
    <Nozzle ID="pump-a-in" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N1"/>
      </GenericAttributes>
    </Nozzle>
    <Nozzle ID="pump-a-out" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N2"/>
      </GenericAttributes>
    </Nozzle>
  </Equipment>

  <!-- The register has this one as a centrifugal pump. -->
  <Equipment ID="pump-b" ComponentClass="ReciprocatingPump" ComponentClassURI="http://data.posccaesar.org/rdl/RDS416969">
    <GenericAttributes Set="DexpiAttributes" Number="1">
      <GenericAttribute Name="TagNameAssignmentClass" Format="string" Value="P101B"/>
    </GenericAttributes>
    <Nozzle ID="pump-b-in" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N1"/>
      </GenericAttributes>
    </Nozzle>
    <Nozzle ID="pump-b-out" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N2"/>
      </GenericAttributes>
    </Nozzle>
  </Equipment>

  <!-- The register lacks this one. -->
  <Equipment ID="cooler" ComponentClass="TubularHeatExchanger" ComponentClassURI="http://data.posccaesar.org/rdl/RDS13971182">
    <GenericAttributes Set="DexpiAttributes" Number="1">
      <GenericAttribute Name="TagNameAssignmentClass" Format="string" Value="E102"/>
    </GenericAttributes>
    <Nozzle ID="cooler-in" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N1"/>
      </GenericAttributes>
    </Nozzle>
    <Nozzle ID="cooler-out" ComponentClass="Nozzle" ComponentClassURI="http://data.posccaesar.org/rdl/RDS415214">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SubTagNameAssignmentClass" Format="string" Value="N2"/>
      </GenericAttributes>
    </Nozzle>
  </Equipment>

  <!-- The suction line. A segment flows from FromID through its components to ToID. -->
  <PipingNetworkSystem ID="suction" ComponentClass="PipingNetworkSystem" ComponentClassURI="http://data.posccaesar.org/rdl/RDS270359">
    <GenericAttributes Set="DexpiAttributes" Number="1">
      <GenericAttribute Name="LineNumberAssignmentClass" Format="string" Value="L1"/>
    </GenericAttributes>
    <PipingNetworkSegment ID="suction-1" ComponentClass="PipingNetworkSegment" ComponentClassURI="http://data.posccaesar.org/rdl/RDS267704">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SegmentNumberAssignmentClass" Format="string" Value="S1"/>
      </GenericAttributes>
      <PipingComponent ID="split" ComponentClass="PipeTee" ComponentClassURI="http://data.posccaesar.org/rdl/RDS427724"/>
      <Connection FromID="tank-out" ToID="split"/>
    </PipingNetworkSegment>
    <PipingNetworkSegment ID="suction-2" ComponentClass="PipingNetworkSegment" ComponentClassURI="http://data.posccaesar.org/rdl/RDS267704">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SegmentNumberAssignmentClass" Format="string" Value="S2"/>
      </GenericAttributes>
      <Connection FromID="split" ToID="pump-a-in"/>
    </PipingNetworkSegment>
    <PipingNetworkSegment ID="suction-3" ComponentClass="PipingNetworkSegment" ComponentClassURI="http://data.posccaesar.org/rdl/RDS267704">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SegmentNumberAssignmentClass" Format="string" Value="S3"/>
      </GenericAttributes>
      <Connection FromID="split" ToID="pump-b-in"/>
    </PipingNetworkSegment>
  </PipingNetworkSystem>

  <!-- The discharge line. -->
  <PipingNetworkSystem ID="discharge" ComponentClass="PipingNetworkSystem" ComponentClassURI="http://data.posccaesar.org/rdl/RDS270359">
    <GenericAttributes Set="DexpiAttributes" Number="1">
      <GenericAttribute Name="LineNumberAssignmentClass" Format="string" Value="L2"/>
    </GenericAttributes>
    <PipingNetworkSegment ID="discharge-1" ComponentClass="PipingNetworkSegment" ComponentClassURI="http://data.posccaesar.org/rdl/RDS267704">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SegmentNumberAssignmentClass" Format="string" Value="S1"/>
      </GenericAttributes>
      <PipingComponent ID="join" ComponentClass="PipeTee" ComponentClassURI="http://data.posccaesar.org/rdl/RDS427724"/>
      <Connection FromID="pump-a-out" ToID="join"/>
    </PipingNetworkSegment>
    <PipingNetworkSegment ID="discharge-2" ComponentClass="PipingNetworkSegment" ComponentClassURI="http://data.posccaesar.org/rdl/RDS267704">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SegmentNumberAssignmentClass" Format="string" Value="S2"/>
      </GenericAttributes>
      <Connection FromID="pump-b-out" ToID="join"/>
    </PipingNetworkSegment>
    <PipingNetworkSegment ID="discharge-3" ComponentClass="PipingNetworkSegment" ComponentClassURI="http://data.posccaesar.org/rdl/RDS267704">
      <GenericAttributes Set="DexpiAttributes" Number="1">
        <GenericAttribute Name="SegmentNumberAssignmentClass" Format="string" Value="S3"/>
      </GenericAttributes>
      <PipingComponent ID="valve" ComponentClass="BallValve" ComponentClassURI="http://data.posccaesar.org/rdl/RDS416654"/>
      <Connection FromID="join" ToID="cooler-in"/>
    </PipingNetworkSegment>
  </PipingNetworkSystem>
</PlantModel>
