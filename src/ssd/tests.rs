use super::testing::check_properties;
use crate::ftl::Scheme;

#[test]
fn page_keeps_the_controllers_properties() {
    check_properties(Scheme::named("page").unwrap(), "");
}
