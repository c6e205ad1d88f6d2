import { defineRatingModule, field } from 'margay/sdk';

export default defineRatingModule({
  name: 'my-rating',
  description: 'Charges a fixed price for each unit.',
  sdk: '^1.0.0',
  options: {
    types: field.list(field.text(), { required: true, description: 'The metric types to charge for.' }),
    unit_price: field.decimal({ required: true, description: 'The price of one unit for one period.' }),
  },
  create: ({ types, unit_price: unitPrice }) => ({
    // Add to the price that earlier modules gave, and do not round: the host does that once, at the end.
    rate: (frame) =>
      frame.mapPoints((point, type) =>
        types.includes(type) ? point.setPrice(point.price.plus(point.qty.times(unitPrice))) : point,
      ),
  }),
});
