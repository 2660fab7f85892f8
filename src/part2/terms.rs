//! The terms that the engine and its shapes use themselves. All others come from the mappings.

macro_rules! terms {
    ($($namespace:literal { $($constant:ident = $name:literal,)* })*) => {
        $($(pub(crate) const $constant: &str = concat!($namespace, $name);)*)*
        #[cfg(test)]
        const ALL: &[&str] = &[$($($constant,)*)*];
    };
}

terms! {
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#" {
        TYPE = "type",
    }
    "http://www.w3.org/2000/01/rdf-schema#" {
        COMMENT = "comment",
        LABEL = "label",
        SUBCLASS_OF = "subClassOf",
        SUBPROPERTY_OF = "subPropertyOf",
        DOMAIN = "domain",
        RANGE = "range",
    }
    "http://www.w3.org/2002/07/owl#" {
        SAME_AS = "sameAs",
        ANNOTATION_PROPERTY = "AnnotationProperty",
        NAMED_INDIVIDUAL = "NamedIndividual",
        OBJECT_PROPERTY = "ObjectProperty",
        OWL_CLASS = "Class",
        OWL_ONTOLOGY = "Ontology",
        RESTRICTION = "Restriction",
        INVERSE_OF = "inverseOf",
        MAX_QUALIFIED = "maxQualifiedCardinality",
        MIN_QUALIFIED = "minQualifiedCardinality",
        ON_CLASS = "onClass",
        ON_PROPERTY = "onProperty",
        VERSION_INFO = "versionInfo",
    }
    "http://www.w3.org/2001/XMLSchema#" {
        DATE_TIME = "dateTime",
        DECIMAL = "decimal",
        DOUBLE = "double",
        INTEGER = "integer",
        LONG = "long",
        NON_NEGATIVE_INTEGER = "nonNegativeInteger",
    }
    "http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#" {
        ACTIVITY = "Activity",
        ACTUAL_INDIVIDUAL = "ActualIndividual",
        BEGINNING = "Beginning",
        CARDINALITY_CLASS = "Cardinality",
        CLASS = "Class",
        CLASSIFICATION = "Classification",
        CLASS_OF_ARRANGED_INDIVIDUAL = "ClassOfArrangedIndividual",
        CLASS_OF_INDIVIDUAL = "ClassOfIndividual",
        CLASS_OF_INFORMATION_REPRESENTATION = "ClassOfInformationRepresentation",
        CLASS_OF_RELATIONSHIP = "ClassOfRelationship",
        EVENT = "Event",
        FUNCTIONAL_PHYSICAL_OBJECT = "FunctionalPhysicalObject",
        MATERIALIZED_PHYSICAL_OBJECT = "MaterializedPhysicalObject",
        PERIOD_IN_TIME = "PeriodInTime",
        POSSIBLE_INDIVIDUAL = "PossibleIndividual",
        RELATIONSHIP = "Relationship",
        THING = "Thing",
        HAS_CLASSIFIED = "hasClassified",
        HAS_CLASSIFIER = "hasClassifier",
        HAS_ID = "hasId",
        CLASS_OF_IDENTIFICATION = "ClassOfIdentification",
        ENDING = "Ending",
        EXPRESS_STRING = "ExpressString",
        GREGORIAN = "RepresentationOfGregorianDateAndUtcTime",
        POINT_IN_TIME = "PointInTime",
        ROLE_AND_DOMAIN = "RoleAndDomain",
        SIGNATURE = "ClassOfRelationshipWithSignature",
        SPECIALIZATION = "Specialization",
        SPECIALIZATION_BY_DOMAIN = "SpecializationByDomain",
        TEMPORAL_WHOLE_PART = "TemporalWholePart",
        HAS_CLASS_OF_END1 = "hasClassOfEnd1",
        HAS_CLASS_OF_END2 = "hasClassOfEnd2",
        HAS_CONTENT = "hasContent",
        HAS_DAY = "hasDay",
        HAS_END1_CARDINALITY = "hasEnd1Cardinality",
        HAS_END2_CARDINALITY = "hasEnd2Cardinality",
        HAS_HOUR = "hasHour",
        HAS_MAXIMUM = "hasMaximumCardinality",
        HAS_MINIMUM = "hasMinimumCardinality",
        HAS_MINUTE = "hasMinute",
        HAS_MONTH = "hasMonth",
        HAS_PART = "hasPart",
        HAS_PATTERN = "hasPattern",
        HAS_REPRESENTED = "hasRepresented",
        HAS_SECOND = "hasSecond",
        HAS_SUBCLASS = "hasSubclass",
        HAS_SUPERCLASS = "hasSuperclass",
        HAS_WHOLE = "hasWhole",
        HAS_YEAR = "hasYear",
    }
    "urn:stepbridge:vocab#" {
        SOURCE = "Source",
        ALLOWED_COUNT = "allowedCount",
        AS_WRITTEN = "asWritten",
        CARDINALITY = "cardinality",
        DENOTES = "denotes",
        FROM = "from",
        ANY_NUMBER = "AnyNumber",
        CLASSIFIED_AS = "classifiedAs",
        FROM_TEMPLATE = "fromTemplate",
        CLASS_ID = "classId",
        GROUP = "group",
        ID = "id",
        IDENTIFIER = "identifier",
        MEASURE = "measure",
        PERIOD = "period",
        PROTOCOL = "protocol",
        SLOT = "slot",
        UNIT = "unit",
        UNTIL = "until",
        VERSION_OF = "versionOf",
        VIA = "via",
    }
}

/// For ends 1 and 2: the attribute, the relationship's cardinality and the signature's class.
pub(crate) const ENDS: [(&str, &str, &str); 2] = [
    ("related", HAS_END1_CARDINALITY, HAS_CLASS_OF_END1),
    ("relating", HAS_END2_CARDINALITY, HAS_CLASS_OF_END2),
];

/// Whether a maximum is one of the words for none.
pub(crate) fn is_unbounded(text: &str) -> bool {
    ["INF", "+INF", "Infinity", "*", "n", "unbounded"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_term_of_the_engine_is_defined() {
        for term in super::ALL
            .iter()
            .filter(|term| !term.starts_with("http://www.w3.org/"))
        {
            assert!(crate::rdf::ontology().is_defined(term), "{term}");
        }
    }
}
