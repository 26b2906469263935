meta:
  id: orders
  endian: be
  -binproto:
    ports: [47001]
    type: kind
    key: request_id
seq:
  - id: magic
    contents: OR
  - id: kind
    type: u1
    enum: kind
  - id: request_id
    type: u4
    doc: A reply repeats the id of its order.
  - id: len_body
    type: u4
  - id: body
    size: len_body
    -binproto-as:
      switch-on: kind
      cases: { kind::order: shop.PlaceOrder, kind::reply: shop.OrderReply }
  - id: crc
    type: u4
enums:
  kind: { 1: order, 2: reply }
