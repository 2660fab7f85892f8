//! The files of `mappings/`, built into the program. A test keeps this list complete.

macro_rules! files {
    ($($name:literal,)*) => {
        &[$((concat!($name, ".toml"), include_str!(concat!("../../mappings/", $name, ".toml")))),*]
    };
}

/// Where two rules would read the same foreign RDF, the earlier one does.
pub(super) const FILES: &[(&str, &str)] = files![
    "product-identification",
    "product-version",
    "product-view-definition",
    "product-categorization",
    "part-and-version-identification",
    "1114-classification-assignment",
    "classification",
    "identification-assignment",
    "product-version-relationship",
    "product-as-individual",
    "class",
    "external-class",
    "class-of-product",
    "set-theory",
    "1168-containment-of-individual-product",
    "composition-of-individual-product",
    "connection-of-individual-product",
    "class-of-composition-of-product",
    "class-of-connection-of-product",
    "1160-class-of-containment-of-product",
    "1211-cardinality-of-relationship",
    "product-view-definition-relationship",
    "product-structure",
    "1250-attachment-slot",
    "effectivity-application",
    "dexpi",
    "register",
    "templates-part8",
    "templates-15926org",
    "lis14",
    "protocols",
    "short-names",
];
