import { OPTIONAL_SIGNALS } from '@tracekeep/agentos-memory';
import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';
import { recalled, turns } from '../support/recall.ts';

// Written and labelled by a model, for this test.
const CONVERSATION = [
  ...turns('a', '2024-02-10', [
    'Ines: Hi Tom! We finally adopted a dog from the shelter on Saturday.',
    'Tom: Congrats, Ines! What is the dog called?',
    'Ines: Biscuit. She is a nervous greyhound who sleeps all day.',
    'Tom: I wish I could have a dog, but my landlord only allows fish.',
    'Ines: How is the pottery class going?',
    'Tom: Badly! Every bowl I throw collapses, though the teacher is patient.',
    'Ines: Keep at it, Tom.',
  ]),
  ...turns('b', '2024-04-21', [
    'Tom: I ran my first half marathon yesterday and my knees are ruined.',
    'Ines: Wow, a half marathon! Where was it?',
    'Tom: In Utrecht, along the canals, with rain from start to finish.',
    'Ines: I cooked a mushroom risotto for my parents and burnt the pan.',
    'Tom: I cooked a lentil curry that lasted me the whole week.',
    'Ines: Send me the recipe, Tom!',
  ]),
  ...turns('c', '2024-07-02', [
    'Ines: Big news: I quit the bank.',
    'Tom: No way! Why?',
    'Ines: The night shifts were wrecking my sleep and my manager never listened.',
    'Tom: Brave. A marathon is nothing next to that.',
    'Ines: I cooked paella on the beach to celebrate with my sister.',
    'Tom: My sister gave me her old camera, so I have taken up photography.',
    'Ines: What do you take photos of?',
    'Tom: Mostly herons, early in the morning before work.',
  ]),
  ...turns('d', '2024-10-15', [
    'Tom: I bought a second-hand piano last week.',
    'Ines: A piano! Does the piano fit?',
    'Tom: Barely. It blocks the balcony door.',
    'Ines: My sister moved to Porto, so the dog and I will visit her at Christmas.',
    'Tom: Say hello to your sister, Ines.',
  ]),
];

// Each question with the first words of the turn that answers it.
const QUESTIONS = {
  "What is Ines's dog called?": 'Biscuit',
  'When did Ines adopt a dog?': 'Hi Tom',
  "Why can't Tom have a dog?": 'I wish',
  "How is Tom's pottery class going?": 'Badly',
  'When did Tom run a marathon?': 'I ran',
  "Where was Tom's half marathon?": 'In Utrecht',
  'What did Ines cook in April?': 'I cooked a mushroom',
  'What did Ines cook on 2 July 2024?': 'I cooked paella',
  'What did Tom cook?': 'I cooked a lentil',
  'Why did Ines quit the bank?': 'The night shifts',
  'What does Tom take photos of?': 'Mostly herons',
  "What did Tom's sister give him?": 'My sister gave',
  "Where does Ines's sister live?": 'My sister moved',
  'What instrument did Tom buy?': 'I bought',
  "Does Tom's piano fit?": 'Barely',
};

// Written and labelled by a model too. The user has a name, and the role is in the metadata.
const CHAT = [
  ...turns('e', '2024-03-02', [
    'Noor: My car is a 2016 Skoda Fabia and it squeals when I brake. What could that be?',
    'Helper: A car that squeals when you brake usually has worn brake pads. On a small car the pads last about 50,000 km. Have a garage look at the discs too, and do not drive the car far until then. For parts I would choose Brembo.',
    'Noor: Thanks. I commute 40 minutes each way, so I need it fixed.',
    'Helper: With a commute like that, book the garage soon. A long commute wears a car quickly, and a commute by train for a day or two may be the safer commute.',
  ]),
  ...turns('f', '2024-05-11', [
    'Noor: I need dinner ideas. I am vegetarian and cannot stand mushrooms.',
    'Helper: Here are some dinner ideas. Many people who follow a vegetarian diet like a dinner of mushrooms on toast, but you can skip the mushrooms. Try shakshuka for dinner, or a lentil dal with rice.',
    'Noor: I bought 3 tomato plants for my balcony, by the way.',
    'Helper: Tomato plants love a sunny balcony. Water tomato plants daily, and give the plants a cane each as the tomato plants grow.',
  ]),
  ...turns('g', '2024-08-20', [
    'Noor: I now have 7 tomato plants on my balcony and some leaves are yellow.',
    'Helper: Yellow leaves on tomato plants often mean too little nitrogen. I recommend a seaweed fertiliser every two weeks.',
    'Noor: Which fertiliser is cheapest?',
  ]),
].map((turn) => ({ ...turn, metadata: { role: turn.author === 'Noor' ? 'user' : 'assistant' } }));

const CHAT_QUESTIONS = {
  'What car do I drive?': 'My car is',
  'How long is my commute?': 'Thanks. I commute',
  'Can you suggest a dinner for me?': 'I need dinner',
  'How many tomato plants do I have?': 'I now have',
  'Which fertiliser did you recommend?': 'Yellow leaves',
  'Remind me which brake pads are best?': 'A car that squeals',
  'Do I like mushroms?': 'I need dinner',
};

eachBackend(({ open }) => {
  it.each([
    ['between people', CONVERSATION, QUESTIONS],
    ['with an assistant', CHAT, CHAT_QUESTIONS],
  ])(
    'answers questions about a chat %s far better than words alone',
    async (_kind, chat, questions) => {
      const memory = await open();
      await memory.rememberMany(chat);
      async function meanReciprocalRank(without) {
        let sum = 0;
        for (const [question, start] of Object.entries(questions)) {
          const found = await recalled(memory, question, { without });
          const rank = found.findIndex((content) => content.startsWith(start)) + 1;
          sum += rank && 1 / rank;
        }
        return sum / Object.keys(questions).length;
      }
      expect(await meanReciprocalRank([])).toBeGreaterThan(0.9);
      expect(await meanReciprocalRank(OPTIONAL_SIGNALS)).toBeLessThan(0.6);
    },
  );
});
