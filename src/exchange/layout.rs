//! Where well-known engines have their other endpoints, given that of the Graph Store Protocol.

use reqwest::Url;

/// How the path ends, and what takes the place of that for queries and for updates.
const LAYOUTS: [(&str, &str, &str); 6] = [
    // Oxigraph
    ("/store", "/query", "/update"),
    // Virtuoso
    ("/sparql-graph-crud", "/sparql", "/sparql"),
    ("/sparql-graph-crud-auth", "/sparql-auth", "/sparql-auth"),
    // Fuseki
    ("/data", "/query", "/update"),
    // RDF4J and GraphDB
    ("/rdf-graphs/service", "", "/statements"),
    // Neptune
    ("/sparql/gsp", "/sparql", "/sparql"),
];

/// The query endpoint and the update endpoint. Only the path differs from `url`.
pub(super) fn guess(url: &Url) -> Option<[Url; 2]> {
    let path = url.path().trim_end_matches('/');
    LAYOUTS.iter().find_map(|(ending, query, update)| {
        let stem = path.strip_suffix(ending)?;
        Some([query, update].map(|ending| {
            let mut url = url.clone();
            url.set_path(&format!("{stem}{ending}"));
            url
        }))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guess_stays_beside_the_url() {
        let guess = |path: &str| {
            let urls = guess(&format!("https://host:1{path}").parse().unwrap())?;
            Some(
                urls.map(String::from)
                    .join(" ")
                    .replace("https://host:1", ""),
            )
        };
        let rdf4j = guess("/repositories/r/rdf-graphs/service");
        assert_eq!(rdf4j.unwrap(), "/repositories/r /repositories/r/statements");
        assert_eq!(guess("/sparql/gsp/").unwrap(), "/sparql /sparql");
        assert_eq!(
            guess("//other/store").unwrap(),
            "//other/query //other/update"
        );
        assert_eq!(guess("/metadata"), None);
    }
}
