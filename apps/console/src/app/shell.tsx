import { AccountsPage } from '../accounts/accounts-page';
import { setToken } from '../api/token';
import { CostsPage } from '../costs/costs-page';
import { MonthEndPage } from '../month-end/month-end-page';
import { OperationsPage } from '../operations/operations-page';
import { PricesPage } from '../prices/prices-page';
import { CrashBoundary, Empty } from '../ui/states';
import { useIdentity } from '../session/identity';
import { Link, useLocation } from '../session/location';
import logo from './logo.svg';
import { chooseTheme, useTheme } from '../session/theme';

/** A page is offered to whoever passes one of its rules. */
const PAGES = [
  { path: '', title: 'Costs', rules: ['summary:get_summary'], Page: CostsPage },
  { path: 'accounts', title: 'Accounts', rules: ['statements:get'], Page: AccountsPage },
  { path: 'month-end', title: "Month's end", rules: ['notices:get'], Page: MonthEndPage },
  { path: 'prices', title: 'Prices', rules: ['rates:list_rules', 'rates:list_own_rules'], Page: PricesPage },
  { path: 'operations', title: 'Operations', rules: ['scope:get_state'], Page: OperationsPage },
];

function signOut(): void {
  setToken(null);
  sessionStorage.clear();
}

export function Shell({ canSignOut }: { canSignOut: boolean }) {
  const { allowed, user_name, project_name, project_id } = useIdentity();
  const path = useLocation().pathname.split('/').pop()?.replace('index.html', '');
  const otherTheme = useTheme() === 'dark' ? 'light' : 'dark';
  const pages = PAGES.filter(({ rules }) => rules.some((rule) => allowed.includes(rule)));
  const page = pages.find((candidate) => candidate.path === path) ?? (path ? undefined : pages[0]);
  return (
    <>
      <title>{page ? `${page.title} · Margay` : 'Margay'}</title>
      <a className="skip" href="#content">
        Skip to the content
      </a>
      <header className="top">
        <span className="brand">
          <img src={logo} alt="" width={26} height={26} /> Margay
        </span>
        <nav aria-label="Pages">
          {pages.map((each) => (
            <Link key={each.path} href={`./${each.path}`} aria-current={each === page ? 'page' : undefined}>
              {each.title}
            </Link>
          ))}
          <a href="../docs/">API</a>
        </nav>
        <div className="row account">
          {canSignOut && (
            <span className="muted">
              {[user_name, project_name ?? project_id].filter(Boolean).join(' · ')}
            </span>
          )}
          <button className="quiet" onClick={() => chooseTheme(otherTheme)}>
            {otherTheme === 'dark' ? 'Dark' : 'Light'} theme
          </button>
          {canSignOut && (
            <button className="quiet" onClick={signOut}>
              Sign out
            </button>
          )}
        </div>
      </header>
      <main id="content" className="page" tabIndex={-1}>
        <CrashBoundary key={path}>
          {page ? (
            <page.Page />
          ) : (
            <div className="card">
              <h1>Not available</h1>
              <Empty>
                Your roles do not allow this page.
                {project_id === null && ' You are signed in without a project: sign in again and name one.'}
              </Empty>
            </div>
          )}
        </CrashBoundary>
      </main>
    </>
  );
}
