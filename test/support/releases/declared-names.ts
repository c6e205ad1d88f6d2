import ts from 'typescript';

/** For each declaration file, its exports and their members, inherited ones included. */
export function declaredNames(files: string[]): string[][] {
  const program = ts.createProgram(files, {
    module: ts.ModuleKind.Node20,
    lib: ['lib.es2023.d.ts'],
    types: [],
    strict: true,
  });
  const checker = program.getTypeChecker();
  const membersOf = (type: ts.Type) =>
    checker
      .getPropertiesOfType(type)
      .filter(({ declarations }) => !declarations?.some(isHidden))
      .map(({ name }) => name)
      // The name of a member that a symbol keys differs from one compilation to the next.
      .filter((name) => !name.startsWith('__@'));
  const isHidden = (declaration: ts.Declaration) =>
    program.isSourceFileDefaultLibrary(declaration.getSourceFile()) ||
    Boolean(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private);

  return files.map((file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .flatMap((exported) => {
        const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
        const meanings = [
          ['type', ts.SymbolFlags.Type, checker.getDeclaredTypeOfSymbol],
          ['value', ts.SymbolFlags.Value, checker.getTypeOfSymbol],
        ] as const;
        return meanings.flatMap(([meaning, flag, typeOf]) => {
          if (!(symbol.flags & flag)) return [];
          const name = `${meaning} ${exported.name}`;
          return [name, ...membersOf(typeOf(symbol)).map((member) => `${name}.${member}`)];
        });
      }),
  );
}
