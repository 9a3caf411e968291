/* Which area lies under each pixel. A canvas fills thousands of small shapes slowly, and would do
 * so again for every year; with this, other colours are one pass over the pixels.
 */

export class Mosaic {
  /**
   * @param {{rings: Float64Array[]}[]} shapes
   * @param {number} scale Samples for each unit of the rings.
   * @param {{x: number, y: number}} corner Of the grid, in samples, as is its size.
   * @param {number} width
   * @param {number} height
   */
  constructor(shapes, scale, corner, width, height) {
    this.width = width;
    this.height = height;
    /** For each sample, one more than its shape's place; zero for none. */
    this.owners = new (shapes.length < 2 ** 16 ? Uint16Array : Uint32Array)(width * height);
    /** @type {number[][]} For each row, where the present shape's edges cross it. */
    const crossings = Array.from({ length: height }, () => []);
    for (const [place, { rings }] of shapes.entries()) {
      let [top, bottom] = [height, 0];
      for (const ring of rings) {
        // Samples lie at the centres of the grid's cells.
        let x = ring[ring.length - 2] * scale - corner.x - 0.5;
        let y = ring[ring.length - 1] * scale - corner.y - 0.5;
        for (let i = 0; i < ring.length; i += 2) {
          const toX = ring[i] * scale - corner.x - 0.5;
          const toY = ring[i + 1] * scale - corner.y - 0.5;
          const first = Math.max(0, Math.ceil(Math.min(y, toY)));
          const end = Math.min(height, Math.ceil(Math.max(y, toY)));
          for (let row = first; row < end; row++) {
            const column = Math.ceil(x + ((toX - x) * (row - y)) / (toY - y));
            crossings[row].push(Math.min(Math.max(column, 0), width));
          }
          top = Math.min(top, first);
          bottom = Math.max(bottom, end);
          x = toX;
          y = toY;
        }
      }
      for (let row = top; row < bottom; row++) this.#fillRow(row, crossings[row], place + 1);
    }
  }

  /**
   * By the even-odd rule. Leaves `columns` empty.
   * @param {number} row
   * @param {number[]} columns
   * @param {number} owner
   */
  #fillRow(row, columns, owner) {
    if (columns.length > 2) columns.sort((a, b) => a - b);
    while (columns.length) {
      const one = row * this.width + Number(columns.pop());
      const other = row * this.width + Number(columns.pop());
      for (let at = Math.min(one, other); at < Math.max(one, other); at++) this.owners[at] = owner;
    }
  }

  /**
   * Colour `pixels`, which are one for each sample, or one for four: then edges are smoothed.
   * @param {Uint32Array} pixels
   * @param {Uint32Array} palette For no shape, then for each.
   */
  paint(pixels, palette) {
    const { owners, width, height } = this;
    if (pixels.length === owners.length) {
      for (let at = 0; at < pixels.length; at++) pixels[at] = palette[owners[at]];
      return;
    }
    const quarters = palette.map((colour) => (colour >>> 2) & 0x3f3f3f3f);
    for (let row = 0, pixel = 0; row < height; row += 2) {
      for (let at = row * width, end = at + width; at < end; at += 2) {
        const a = owners[at];
        const b = owners[at + 1];
        const c = owners[at + width];
        const d = owners[at + width + 1];
        pixels[pixel++] =
          a === b && a === c && a === d
            ? palette[a]
            : quarters[a] + quarters[b] + quarters[c] + quarters[d];
      }
    }
  }
}
