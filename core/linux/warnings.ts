const MOST_WARNINGS = 20;

/** What a program was refused, each cause once. */
export class Warnings {
  readonly messages: string[] = [];
  private readonly causes = new Set<string>();

  add(cause: string, message: string): void {
    if (this.causes.has(cause) || this.causes.size > MOST_WARNINGS) return;
    this.causes.add(cause);
    this.messages.push(this.causes.size > MOST_WARNINGS ? 'the program was refused more than is listed here' : message);
  }
}
