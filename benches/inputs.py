"""Writes the Part 21 files that are measured. Each function returns the number of instances."""
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

MODULES = ("ATTACHMENT_SLOT_MIM", "CARDINALITY_OF_RELATIONSHIP_MIM", "CLASSIFICATION_ASSIGNMENT_MIM",
           "CLASS_OF_CONTAINMENT_OF_PRODUCT_MIM", "CONTAINMENT_OF_INDIVIDUAL_PRODUCT_MIM")
CONTEXTS = """#1=APPLICATION_CONTEXT('water treatment');
#2=PRODUCT_CONTEXT('',#1,'process');
#3=PRODUCT_DEFINITION_CONTEXT('',#1,'operation');
#4=CLASSIFICATION_ROLE('kind','kind');
"""
CLASSES = """#5=OBJECT_ROLE('actual',$);
#10=PRODUCT('RACK','dosing rack',$,(#2));
#11=CLASS_OF_PRODUCT('1',$,#10,'dosing rack',$);
#12=ID_ATTRIBUTE('RACK',#11);
#13=PRODUCT('DRUM','drum',$,(#2));
#14=CLASS_OF_PRODUCT('1',$,#13,'drum',$);
#15=ID_ATTRIBUTE('DRUM',#14);
#16=PRODUCT('LYE','lye',$,(#2));
#17=CLASS_OF_PRODUCT('1',$,#16,'lye',$);
#18=ID_ATTRIBUTE('LYE',#17);
#19=PRODUCT('DOSER','dosing pump',$,(#2));
#20=CLASS_OF_PRODUCT('1',$,#19,'dosing pump',$);
#21=ID_ATTRIBUTE('DOSER',#20);
#30=CLASS_OF_CONTAINMENT_OF_PRODUCT('HOLDS','containment',$,#14,#17,'drum holds lye',$);
#31=CLASS_OF_COMPOSITION_OF_PRODUCT('BEARS','composition',$,#11,#20,'rack bears pump',$);
#32=CLASS_OF_CONNECTION_OF_PRODUCT('SUPPLIES','connection',$,#14,#20,'drum supplies pump',$);
#33=FINITE_INTEGER_INTERVAL(0,4);
#34=CARDINALITY_OF_RELATING_CLASS('K1','lots in a drum',$,#33,#30);
#35=FINITE_INTEGER_INTERVAL(0,1);
#36=CARDINALITY_OF_RELATED_CLASS('K2','drums around a lot',$,#35,#30);
#40=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('http://data.posccaesar.org/rdl/'));
#41=EXTERNALLY_DEFINED_CLASS('PUMP',$,IDENTIFIER('RDS327239'),#40);
#42=EXTERNALLY_DEFINED_CLASS('TANK',$,IDENTIFIER('RDS445139'),#40);
"""
FIRST = 100
"""The numbers below this are for what all units share."""


class Template:
    """Records that are repeated with new numbers. `@name` is one of them, and `{n}` counts the repeats."""

    def __init__(self, records: str) -> None:
        lines = records.split("\n")[:-1]
        self.place = {line[1:line.index("=")]: place for place, line in enumerate(lines)}
        self.size = len(lines)
        self.text = re.sub(r"@(\w+)", lambda name: f"#{{{self.place[name[1]]}}}", records)

    def fill(self, n: int, **values: str) -> str:
        start = FIRST + n * self.size
        return self.text.format(*map(str, range(start, start + self.size)), n=n, **values)

    def references(self, names: Iterable[str], repeats: int) -> Iterator[str]:
        """The inside of a list of these records in every repeat."""
        places = [FIRST + self.place[name] for name in names]
        for n in range(repeats):
            yield ("," if n else "") + ",".join(f"#{place + n * self.size}" for place in places)


def write(path: Path, pieces: Iterable[str], schemas: Iterable[str] = MODULES) -> int:
    names, instances = ",".join(f"'{name}'" for name in schemas), 0
    with path.open("w", encoding="ascii") as out:
        out.write("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Made up for a benchmark'),'2;1');\n"
                  f"FILE_NAME('','2025-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(({names}));\nENDSEC;\nDATA;\n")
        for piece in pieces:
            instances += piece.count(";\n")
            out.write(piece)
        out.write("ENDSEC;\nEND-ISO-10303-21;\n")
    return instances


def individual(key: str, identifier: str, name: str) -> str:
    return f"@{key}_=PRODUCT_AS_INDIVIDUAL('{identifier}','{name}',$,(#2));\n@{key}=PRODUCT_AS_REALIZED('1',$,@{key}_);\n"


def unit() -> Template:
    """A rack with a drum of two lots and three slots. Slot A has had two pumps, B one and C none."""
    text = individual("rack", "R-{n}", "Dosing rack {n}") + individual("drum", "D-{n}", "{drum}")
    for k in (1, 2):
        text += individual(f"lot{k}", f"LOT {{n}}/{k}", "Lot of lye")
    for k in (1, 2, 3):
        text += individual(f"pump{k}", f"S-{{n}}-{k}", r"Pompe doseuse \X2\00E0\X0\ membrane")
    for key in ("rack", "pump1", "pump2", "pump3"):
        text += f"@{key}_view=PRODUCT_AS_INDIVIDUAL_VIEW('running',$,@{key},#3);\n"
    text += "@stands=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','stands in',$,@rack,@drum);\n"
    pumps = "@pump1,@pump2,@pump3"
    members = [(11, "@rack"), (14, "@drum"), (17, "@lot1,@lot2"), (20, pumps), (41, pumps), (42, "@drum")]
    for k in (1, 2):
        text += (f"@holds{k}=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','holds',$,@drum,@lot{k});\n"
                 f"@bears{k}=COMPOSITION_OF_INDIVIDUAL_PRODUCT('','bears',$,@rack,@pump{k + 1});\n"
                 f"@supplies{k}=CONNECTION_OF_INDIVIDUAL_PRODUCT('','supplies',$,@drum,@pump{k + 1});\n")
        members += [(30, f"@holds{k}"), (31, f"@bears{k}"), (32, f"@supplies{k}")]
    for k, (classifier, items) in enumerate(members):
        text += f"@member{k}=APPLIED_CLASSIFICATION_ASSIGNMENT(#{classifier},#4,({items}));\n"
    for s in "ABC":
        text += f"""@{s}=PRODUCT('DP-{{n}}{s}','Dosing position {{n}}{s}',$,(#2));
@{s}1=ATTACHMENT_SLOT_DESIGN('drawn',$,@{s});
@{s}2=ATTACHMENT_SLOT_AS_PLANNED('ordered',$,@{s});
@{s}3=ATTACHMENT_SLOT_AS_REALIZED('built',$,@{s});
@{s}12=ATTACHMENT_SLOT_DESIGN_TO_PLANNED('DP-{{n}}{s}','ordered from',$,@{s}1,@{s}2);
@{s}13=ATTACHMENT_SLOT_DESIGN_TO_REALIZED('DP-{{n}}{s}','built from',$,@{s}1,@{s}3);
@{s}23=ATTACHMENT_SLOT_PLANNED_TO_REALIZED('DP-{{n}}{s}','built as',$,@{s}2,@{s}3);
@{s}_view=PRODUCT_DEFINITION('running',$,@{s}3,#3);
@{s}_on=ATTACHMENT_SLOT_ON_PRODUCT('DP-{{n}}{s}','position',$,@rack_view,@{s}_view);
"""
    text += "@end=CALENDAR_DATE(2022,17,8);\n"
    for k, s, start, end in ((1, "A", "2016,20,4", "@end"), (2, "A", "2022,17,8", "$"), (3, "B", "2018,29,1", "$")):
        text += f"""@stay{k}=PRODUCT_IN_ATTACHMENT_SLOT('Work order {{n}}-{k}','mounted',$,@{s}_view,@pump{k}_view);
@start{k}=CALENDAR_DATE({start});
@period{k}=DATED_EFFECTIVITY('Period {{n}}-{k}',{end},@start{k});
@name{k}=NAME_ATTRIBUTE('on duty',@period{k});
@during{k}=APPLIED_EFFECTIVITY_ASSIGNMENT(@period{k},(@stay{k}));
@role{k}=ROLE_ASSOCIATION(#5,@during{k});
"""
    return Template(text)


def plant(path: Path, units: int, revised: bool = False) -> int:
    """In a revised plant every thousandth unit, from the first, has new slots, pumps and lots, and a relined drum."""
    template = unit()

    def pieces() -> Iterator[str]:
        yield CONTEXTS + CLASSES
        for n in range(units):
            changed = revised and n % 1000 == 0
            text = template.fill(n, drum="Relined drum" if changed else rf"Beh\X2\00E4\X0\lter {n}")
            if changed:
                text = text.replace("'S-", "'NEW-").replace("'LOT ", "'NEW LOT ").replace("'DP-", "'NEW-DP-")
            yield text
        yield "#50=PRODUCT_RELATED_PRODUCT_CATEGORY('attachment slot',$,("
        yield from template.references("ABC", units)
        yield "));\n#51=PRODUCT_RELATED_PRODUCT_CATEGORY('physically realized product',$,("
        yield from template.references((key for key in template.place if key.endswith("_")), units)
        yield "));\n"

    return write(path, pieces())


def cad(path: Path, parts: int) -> int:
    """Each part is three instances that are mapped, and about 42 kB of geometry."""
    text = """@part=PRODUCT('PART-{n}','Bracket {n}',$,(#2));
@version=PRODUCT_DEFINITION_FORMATION('A',$,@part);
@view=PRODUCT_DEFINITION('design',$,@version,#3);
"""
    faces = 60
    for k in range(faces):
        x, y = k * 7.3190482716, -113.0 / (k + 1.7)
        text += f"""@p{k}=CARTESIAN_POINT('',({x:.12f},{y:.12f},{x * y:.12f}));
@q{k}=CARTESIAN_POINT('',({y:.12f},{x + y:.12f},{x:.12f}));
@d{k}=DIRECTION('',(0.707106781186548,-0.707106781186548,0.));
@v{k}=VERTEX_POINT('',@p{k});
@c{k}=B_SPLINE_CURVE_WITH_KNOTS('',1,(@p{k},@q{k}),.UNSPECIFIED.,.F.,.F.,(2,2),(0.,1.),.UNSPECIFIED.);
@e{k}=EDGE_CURVE('',@v{k},@v{(k + 1) % faces},@c{k},.T.);
@o{k}=ORIENTED_EDGE('',*,*,@e{k},.T.);
@l{k}=EDGE_LOOP('',(@o{k}));
@b{k}=FACE_BOUND('',@l{k},.T.);
@a{k}=AXIS2_PLACEMENT_3D('',@q{k},@d{k},$);
@s{k}=PLANE('',@a{k});
@f{k}=ADVANCED_FACE('',(@b{k}),@s{k},.T.);
"""
    template = Template(text)

    def pieces() -> Iterator[str]:
        yield CONTEXTS
        yield from map(template.fill, range(parts))

    return write(path, pieces(), ["AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF"])


def chain(path: Path, links: int) -> int:
    """I-0 contains I-1, which contains I-2, and so on."""
    template = Template(individual("item", "I-{n}", "Box {n}"))

    def pieces() -> Iterator[str]:
        yield CONTEXTS
        yield from map(template.fill, range(links + 1))
        for n in range(links):
            outer = FIRST + 2 * n + 1
            yield f"#{FIRST + 2 * links + 2 + n}=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','in',$,#{outer},#{outer + 2});\n"

    return write(path, pieces())


def assignment(path: Path, items: int) -> int:
    template = Template(individual("item", "I-{n}", "Spare {n}"))

    def pieces() -> Iterator[str]:
        yield CONTEXTS + "#5=CLASS('spare',$);\n#6=ID_ATTRIBUTE('SPARE',#5);\n"
        yield from map(template.fill, range(items))
        yield "#7=APPLIED_CLASSIFICATION_ASSIGNMENT(#5,#4,("
        yield from template.references(["item"], items)
        yield "));\n"

    return write(path, pieces())
