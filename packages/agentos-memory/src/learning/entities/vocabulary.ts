const setOf = (words: string) => new Set(words.trim().toLowerCase().split(/\s+/));

/** Words that take a capital without being a name, or that only open a sentence. */
export const NOT_NAMES: ReadonlySet<string> = setOf(`
  i i'm i've i'll i'd im ive a an the this that these those my our your his her their its it he she we they you me us
  who what when where why how which whose there here some any all both each every no not none one two three many most
  more much few several other another such someone somebody everyone everybody nobody anyone something everything nothing
  and but or so if as at by for from in into of on to with without about after before since until while because although
  though however also then now today tonight tomorrow yesterday last next first second finally recently maybe perhaps
  actually anyway besides plus just even only still well yes yeah yep yup nope oh ah aw aww wow whoa woah hey hi hello dear
  thanks thank sorry please ok okay sure great good nice cool awesome congrats congratulations bye goodbye cheers haha lol omg btw
  is are was were be been being having am do does did have has had can could would should shall might must let let's don't can't
  ask tell call meet met visit visiting try use using check see saw remind email ping send add take get go make love like
  january february march april may june july august september october november december jan feb aug sept oct nov dec
  monday tuesday wednesday thursday friday saturday sunday mondays tuesdays wednesdays thursdays fridays saturdays sundays
  christmas easter thanksgiving halloween god mom mum dad mommy daddy grandma grandpa people life work things
  english french german spanish italian dutch greek polish irish scottish british swedish danish finnish turkish arabic
  hebrew hindi thai latin mandarin chinese japanese portuguese vietnamese russian korean indian mexican american european
  asian african canadian australian brazilian mediterranean western eastern christian jewish muslim islamic`);

/** Common given names that are seldom anything else. */
export const GIVEN_NAMES: ReadonlySet<string> = setOf(`
  aaron abigail adam adrian ahmed aisha alan albert alejandro alex alexander alexandra ali alice alicia alison amanda amelia
  amir amit amy ana anders andre andrea andrew andy angela anil anita ann anna anne anthony antonio arjun arthur ashley audrey
  ava barbara ben benjamin beth bob brandon brenda brian bruce bruno calvin camila carl carla carlos carmen caroline catherine
  charles charlie chen chloe chris christina christine christopher claire clara claudia colin craig dan dana daniel daniela
  dave david deborah deepak dennis diana diane diego dmitri donna doug dylan edward elena eli elizabeth ella ellen emily emma
  eric erik erin ethan eva evan fatima felix fernando fiona francesca fred gabriel gary george gina giovanni giulia greg
  hannah hans harry hassan helen henry hiro hiroshi hugo ian ibrahim igor ines ingrid irene isaac isabel isabella ivan jack
  jacob jake james jamie jane janet jason javier jean jeff jen jennifer jenny jeremy jesse jessica jill jim joan joanna joe
  johan john jon jonas jonathan jorge jose joseph josh joshua juan judy julia julian julie justin karen karl kate katherine
  kathy katie keith kelly ken kenji kevin kim kyle lars laura lauren lea leah leila lena leo liam linda lisa liz louis louise
  luca lucas lucia lucy luis luke maria marco marcus margaret marie mario marta martha martin mary mateo matt matthew maya
  megan mehmet mei melanie melissa mia michael michelle miguel mike mohamed mohammed monica muhammad nadia nancy naomi natalia
  natalie natasha nathan neha neil nick nicolas nicole nina noah nora olga oliver olivia omar pablo pamela patricia patrick
  paul paula pedro peter phil philip pierre priya rachel rafael rahul raj ravi rebecca ricardo richard rick rita rob robert
  roberto roger ron rosa ruth ryan sally sam samantha samir samuel sandra sanjay sara sarah scott sean sebastian sergei simon
  sofia sophia sophie stefan stephanie stephen steve steven susan sven tanya tara teresa thomas tim timothy tina tom tomas
  tony tyler valentina vanessa victor vikram vincent wei wendy william yuki yusuf zach zara zoe`);

/** Programs and services, which are asked and told things, and want and say them, as people do. */
export const SOFTWARE: ReadonlySet<string> = setOf(`
  android ansible azure biome chatgpt chrome chromium cloudflare codex copilot cursor datadog django docker elasticsearch
  eslint excel figma firebase firefox gemini git github gitlab google gradle grafana jenkins jest jira kafka kubernetes linux
  mongo mongodb mysql nginx node notion ollama openai pinecone playwright postgres postgresql prettier prisma python qdrant
  react redis safari sentry siri slack sqlite stripe supabase terraform typescript vercel vite vitest webpack windows xcode`);

export const TITLES: ReadonlySet<string> = setOf(
  'mr mrs ms miss dr prof professor doctor sir aunt auntie uncle coach',
);

/** The last word of a name, or its first before "of". */
export const ORGANIZATION_WORDS: ReadonlySet<string> = setOf(`
  inc corp corporation co company ltd llc llp plc gmbh ag labs technologies industries holdings partners ventures studios
  university college institute academy school hospital clinic bank airlines airways foundation association society
  agency council committee commission ministry department organization organisation`);

export const PLACE_ENDINGS: ReadonlySet<string> = setOf(`
  street avenue road boulevard lane square bridge park gardens beach bay coast island islands lake river falls valley canyon
  mountain mountains hills forest desert sea ocean peninsula city town village county province district airport station
  museum cathedral castle palace temple tower stadium`);

export const PLACE_OPENINGS: ReadonlySet<string> = setOf(
  'mount mt lake cape fort port san santa los las',
);

/** Small words inside a name. */
export const JOINERS: ReadonlySet<string> = setOf(
  'of de del da di du van von der den bin al la le &',
);

// What the runtime's lists of countries and time zones lack.
const MORE_PLACES = `
  USA, UK, UAE, NYC, America, England, Scotland, Wales, Britain, Korea, Turkey, Holland, Europe, Asia, Africa, North America,
  South America, Latin America, Southeast Asia, Middle East, California, Texas, Florida, Hawaii, Alaska, Colorado, Oregon, Ohio,
  Arizona, Nevada, Utah, Michigan, Illinois, Massachusetts, Pennsylvania, New Jersey, Ontario, Quebec, Bavaria, Tuscany, Bali,
  Seattle, Boston, Miami, Atlanta, Dallas, Houston, Portland, Philadelphia, Nashville, New Orleans, Brooklyn, Manhattan, Montreal,
  Ottawa, Barcelona, Valencia, Seville, Porto, Milan, Venice, Naples, Munich, Hamburg, Frankfurt, Cologne, Geneva, Lyon,
  Marseille, Edinburgh, Glasgow, Manchester, Liverpool, Oxford, Cambridge, Rotterdam, Krakow, Kyiv, Kyoto, Osaka, Beijing,
  Shenzhen, Hong Kong, Mumbai, Delhi, New Delhi, Bangalore, Kolkata, Hanoi, Tel Aviv, Cape Town, Rio de Janeiro`;

/** Time zones that are called after something more often a person or a word. */
const NOT_PLACES = setOf(`
  casey davis palmer stanley dawson regina troll wake christmas easter midway resolute center knox
  marengo mendoza salta cordoba vincennes chatham wallis reunion chad jordan georgia jersey`);

let places: Set<string> | undefined;

function listPlaces(): string[] {
  const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  const regions = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
  const countries = letters.flatMap((first) =>
    letters.flatMap((second) => regions.of(first + second) ?? []),
  );
  const cities = Intl.supportedValuesOf('timeZone').map((zone) =>
    zone.slice(zone.lastIndexOf('/') + 1).replaceAll('_', ' '),
  );
  return [...countries, ...cities, ...MORE_PLACES.split(',')];
}

/** Countries and large cities. The list is made on first use. */
export function isKnownPlace(name: string): boolean {
  places ??= new Set(listPlaces().map((place) => place.trim().toLowerCase()));
  const key = name.toLowerCase();
  return places.has(key) && !NOT_PLACES.has(key);
}
