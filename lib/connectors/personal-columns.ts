/** `billingAddress1` and `BILLING_ADDRESS_1` both give `billing address 1`. */
export function wordsOf(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(?=\p{Lu}\p{Ll})|(\p{L})(?=\d)/gu, "$1$3$4 $2")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();
}

const words = (list: string): RegExp => new RegExp(`\\b(${list})\\b`);

const EMAIL = words("e ?mails?|mail|emailaddress");
const SECRET = words(
  "password|passwd|pwd|passwordhash|secret|token|salt|otp|totp|api ?key|recovery codes?",
);
const BIRTH = words("dob|birth|birthday|birthdate|dateofbirth|born");
const ADDRESS = words(
  "address(es)?|addr|street|city|town|zip|zipcode|postal|post ?code|postalcode|po box",
);
const PHONE = words("phone|phonenumber|telephone|tel|mobile|cell|fax|msisdn");
const CONTACT = [EMAIL, ADDRESS, PHONE, words("(first|last|full|sur) ?name")];
const PERSONAL = words(
  [
    "(first|last|full|middle|given|family|maiden|nick|sur|fore|display|screen|user|legal|preferred) ?name|fname|lname",
    "(customer|contact|billing|shipping|ship|bill|recipient|sender|holder|cardholder|author|guest|owner|buyer|patient)( to)? name",
    "ssn|social security|passport|national id|tax id|tax number|vat (number|no|id)|licen[cs]e (number|no)|iban|bic",
    "account (number|no)|routing number|sort code|card (number|no)|credit card|cardholder|pan|last ?(4|four)",
    "ip|ipaddress|user ?agent|device id|fingerprint|lat|latitude|lng|lon|longitude",
    "gender|sex|nationality|ethnicity|religion|salary|avatar|photo|picture|signature|bio|biography",
    "notes?|comments?|message|body|remarks?",
  ].join("|"),
);
// Personal in a table about people, and otherwise a product's name or an order's state.
const OF_A_PERSON =
  /^(name|login|handle|age|company|organi[sz]ation|employer|job title|title|website|location|about|attributes|profile|metadata)$/;
const OF_AN_ADDRESS = words("province|region|county|country|line \\d|apartment|suite|house number");
const ABOUT_A_VALUE =
  /\b(type|kind|status|count|format|verified|confirmed|enabled|opt ?in|at|rate|amount|total|fee|price|cost|discount|size|length)$/;

export const looksLikeEmail = (name: string): boolean =>
  EMAIL.test(wordsOf(name)) && !ABOUT_A_VALUE.test(wordsOf(name)) && !SECRET.test(wordsOf(name));
/** `email_verified` and `phone_type` speak of a value without holding it. */
export const isAboutAValue = (name: string): boolean => ABOUT_A_VALUE.test(wordsOf(name));
export const looksLikeBirth = (name: string): boolean => BIRTH.test(wordsOf(name));
export const looksLikeSecret = (name: string): boolean =>
  SECRET.test(wordsOf(name)) && !ABOUT_A_VALUE.test(wordsOf(name));

/** Whether a table with these columns says how to reach somebody. */
export function hasContactDetails(names: string[]): boolean {
  return personalColumns(names).some((name) =>
    CONTACT.some((pattern) => pattern.test(wordsOf(name))),
  );
}

/** The names, of these columns of one table, that suggest personal data. */
export function personalColumns(names: string[], isAboutPeople = false): string[] {
  const addresses = names
    .map(wordsOf)
    .filter((text) => ADDRESS.test(text.replace(/(mail|ip) address/, "")));
  const ofPeople = isAboutPeople || addresses.length > 0 || names.some(looksLikeEmail);
  // `billing_state` goes with `billing_city`, and `state` with `city`. Any other is a status.
  const isRegion = (text: string): boolean =>
    text.endsWith("state")
      ? addresses.some(
          (other) =>
            other.replace(/(city|town|zip( ?code)?|postal ?code|street)$/, "state") === text,
        )
      : OF_AN_ADDRESS.test(text) && (addresses.length > 0 || isAboutPeople);
  return names.filter((name) => {
    const text = wordsOf(name);
    if (ABOUT_A_VALUE.test(text)) return false;
    const isPersonal = [...CONTACT, SECRET, BIRTH, PERSONAL].some((pattern) => pattern.test(text));
    return isPersonal || (ofPeople && OF_A_PERSON.test(text)) || isRegion(text);
  });
}
