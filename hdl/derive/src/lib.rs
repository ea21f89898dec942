//! A `LogicBlock` derive that keeps a block's name and comments for its Verilog.
//!
//! rust-hdl's own derive tells a probe only the names of instances. This one does the same work, and also passes on the
//! type's name and its doc comments. Use it through `uplift_primitives::prelude`.

use proc_macro::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Data, DeriveInput, Error, Expr, ExprLit, GenericParam, Lit, parse_macro_input};

/// Makes a struct a block. Fields whose names start with `_` are not hardware.
///
/// The module's name is the type's in snake case, followed by the widths of its generic parameters: `Resize<19, 18>`
/// becomes `resize_19_18`. Where something else tells instances apart, `#[variant("{}x{}", self._depth, T::BITS)]`
/// gives the ending as the arguments of `format!`.
#[proc_macro_derive(LogicBlock, attributes(variant))]
pub fn logic_block(input: TokenStream) -> TokenStream {
    expand(&parse_macro_input!(input as DeriveInput)).unwrap_or_else(|error| error.to_compile_error().into())
}

fn expand(input: &DeriveInput) -> syn::Result<TokenStream> {
    let Data::Struct(data) = &input.data else {
        return Err(Error::new_spanned(&input.ident, "only a struct can be a block"));
    };
    let (mut fields, mut names, mut comments) = (Vec::new(), Vec::new(), Vec::new());
    for field in &data.fields {
        let name = field.ident.as_ref().ok_or_else(|| Error::new_spanned(field, "a block's fields need names"))?;
        if !name.to_string().starts_with('_') {
            fields.push(name);
            names.push(name.to_string());
            comments.push(doc_comment(&field.attrs));
        }
    }
    let (block, header, variant) = (&input.ident, doc_comment(&input.attrs), variant(input)?);
    let kind = snake_case(&block.to_string());
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    let implementation = quote! {
        impl #parameters block::Block for #block #arguments #bounds {
            fn connect_all(&mut self) {
                self.connect();
                #(self.#fields.connect_all();)*
            }

            fn update_all(&mut self) {
                self.update();
                #(self.#fields.update_all();)*
            }

            fn has_changed(&self) -> bool {
                false #(|| self.#fields.has_changed())*
            }

            fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
                probe.visit_start_scope(name, self);
                describe_block(probe, self, #kind, &[#variant], #header, &[#((#names, #comments)),*]);
                #(self.#fields.accept(#names, probe);)*
                probe.visit_end_scope(name, self);
            }
        }
    };
    Ok(implementation.into())
}

/// Expressions for the words that follow the type's name.
fn variant(input: &DeriveInput) -> syn::Result<impl ToTokens> {
    if let Some(attribute) = input.attrs.iter().find(|attribute| attribute.path().is_ident("variant")) {
        let arguments = &attribute.meta.require_list()?.tokens;
        return Ok(quote!(format!(#arguments)));
    }
    let widths = input.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Const(syn::ConstParam { ident, .. }) => Some(quote!(#ident)),
        GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
            let is_signal = bounds.iter().any(|bound| bound.to_token_stream().to_string() == "Synth");
            is_signal.then(|| quote!(<#ident as Synth>::BITS))
        }
        GenericParam::Lifetime(_) => None,
    });
    Ok(quote!(#(#widths.to_string()),*))
}

fn doc_comment(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta.require_name_value().ok()?.value {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) if attribute.path().is_ident("doc") => Some(text.value()),
        _ => None,
    };
    attributes.iter().filter_map(line).collect::<Vec<_>>().join("\n")
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}
