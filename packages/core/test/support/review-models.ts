import { field, Model } from '@rerio/core';

export class Reply extends Model.define('Reply', { rating: field.int() }) {}
export class Review extends Model.define('Review', {
  rating: field.int(),
  price: field.decimal({ precision: 8, scale: 2 }),
  wide: field.decimal({ precision: 18, scale: 2 }),
  replies: field.manyToMany(() => Reply),
}) {}
