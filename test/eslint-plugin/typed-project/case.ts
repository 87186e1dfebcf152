// The rule tester puts the text of each typed case in the place of this file.
export {};
