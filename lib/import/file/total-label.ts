/** What a spreadsheet's last row is called when it adds up the others. */
export const TOTAL_LABEL =
  /^(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaal|totale|total général|total general|итого|合計|合计):?$/i;
