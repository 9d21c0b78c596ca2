// The set-ups of Breiter, Nesvorný and Vokrouhlický (2005), in years.
const terms = [
  { amplitude: Math.sin((7.5 * Math.PI) / 180), frequency: -20 },
  { amplitude: Math.sin(Math.PI / 180), frequency: -40, phase: 45 },
];

export const eros = {
  units: "astronomical",
  obliquity: 60,
  longitude: 45,
  precession: { mean: 165, terms: [{ amplitude: 2, frequency: 10, phase: 10 }] },
  orbit: { terms },
};

export const colombo = { ...eros, precession: 165, orbit: { terms: terms.slice(0, 1) } };

export const despinning = { ...colombo, spinRate: 1640, meanMotion: 0.56, tidalRate: 1e-9 };

export const obliquityOf = ([x, y, z]) => (Math.atan2(Math.hypot(x, y), z) * 180) / Math.PI;
