import { OPTION } from '../../../input/capture/pcapng-format.js';
import {
  type BlockOption,
  encodeOptions,
  type InterfaceDetails,
  type PacketDetails,
} from '../../../input/capture/pcapng-options.js';

/** Past so many, packets share one plain interface for each link type. */
const MOST_INTERFACES = 1024;
const MOST_COMMENTS = 100;

interface Interface {
  /** Its description in the latest section that has it. */
  details: InterfaceDetails;
  droppedInEarlierSections: number;
}

/** Gathers the interfaces and comments of all the sections that were read, for the one section that is written. */
export class Interfaces {
  private readonly all: Interface[] = [];
  /** The files of a rotated capture describe the same interfaces, and those are written once. */
  private readonly idByDescription = new Map<string, number>();
  private readonly options = new Map<string, BlockOption>();
  private section: PacketDetails['section'] | undefined;
  private idsInSection: (number | null)[] = [];

  get sectionOptions(): BlockOption[] {
    return [...this.options.values()];
  }

  /** In the order of their ids. */
  get list(): InterfaceDetails[] {
    return this.all.map(({ details, droppedInEarlierSections }) => ({
      ...details,
      dropped: details.dropped + droppedInEarlierSections,
    }));
  }

  /** The id of the packet's interface in the output. For a file of one section it is the id that it had. */
  idOf({ section, interfaceId }: PacketDetails): number | null {
    if (section !== this.section) {
      this.section = section;
      this.idsInSection = [];
      for (const option of section.options) this.addSectionOption(option);
    }
    const ids = this.idsInSection;
    while (ids.length < section.interfaces.length) ids.push(this.add(section.interfaces[ids.length], ids.length));
    return ids[interfaceId];
  }

  /** Comments may repeat. Of any other option the first counts. */
  addSectionOption(option: BlockOption): void {
    const key = option.code === OPTION.comment ? `:${option.value.toString('latin1')}` : String(option.code);
    if (!this.options.has(key) && this.options.size < MOST_COMMENTS) this.options.set(key, option);
  }

  private add(details: InterfaceDetails, idInSection: number): number | null {
    const options = encodeOptions(details.options).toString('latin1');
    const description = [idInSection, details.linkType, details.snapLength, options].join(' ');
    const id = this.idByDescription.get(description);
    if (id !== undefined) {
      const known = this.all[id];
      known.droppedInEarlierSections += known.details.dropped;
      known.details = details;
      return id;
    }
    if (this.all.length === MOST_INTERFACES) return null;
    this.idByDescription.set(description, this.all.length);
    return this.all.push({ details, droppedInEarlierSections: 0 }) - 1;
  }
}
